/* YAML text to a tree, on libyaml, with anchors and merge keys. Tags, repeated keys and a second
 * document are errors. No scalar is given a type here. */
#pragma once

#include "harness/scenario/encoding.h"
#include "harness/scenario/node.h"

/* With `from_command_line`, origins name `source` alone. Empty text gives an empty node. */
bool yaml_tree_parse(Arena *arena, const char *source, TextFile file, bool from_command_line,
                     const Node **root, Error *error);
