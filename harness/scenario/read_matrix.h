/* Matrices and poles, as YAML lists or as MATLAB writes and prints them. */
#pragma once

#include "harness/scenario/reader.h"

#define ANY_SIZE SIZE_MAX

/* A flat list is a row, or a column where only that fits. Zeros for a null node or on error. */
Matrix read_matrix(Reader *reader, const Node *node, const char *what, size_t rows, size_t cols);

/* A square matrix, a list of its diagonal, or one number times the identity. */
Matrix read_weight(Reader *reader, const Node *node, const char *what, size_t size);

/* Complex numbers whose non-real ones pair up. "-3 +/- 2j" gives both of a pair. */
Roots read_poles(Reader *reader, const Node *node);
