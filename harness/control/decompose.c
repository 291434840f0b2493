#include "harness/control/decompose.h"

#include "harness/control/gsl_bridge.h"

#include <dlfcn.h>
#include <float.h>
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <math.h>
#include <string.h>

#define SINGULAR_CONDITION 1e14

void numerics_init(void) {
    gsl_set_error_handler_off();
    /* Where the system's BLAS is OpenBLAS, its idle threads spin, on the cores that the tick needs.
     */
    void *limit_symbol = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
    void *end_symbol = dlsym(RTLD_DEFAULT, "blas_thread_shutdown_");
    void (*limit_threads)(int) = NULL;
    int (*end_threads)(void) = NULL;
    memcpy(&limit_threads, &limit_symbol, sizeof limit_threads);
    memcpy(&end_threads, &end_symbol, sizeof end_threads);
    if (limit_threads)
        limit_threads(1);
    if (end_threads)
        end_threads();
}

static Roots room_for_roots(Arena *arena, size_t count) {
    Roots roots = {0};
    while (roots.count < count)
        roots_add(arena, &roots, 0);
    return roots;
}

static gsl_vector_complex roots_as_gsl(Roots roots) {
    return gsl_vector_complex_view_array((double *)roots.at, roots.count).vector;
}

bool mat_eigenvalues(Arena *arena, Matrix a, Roots *values) {
    *values = room_for_roots(arena, a.rows);
    if (a.rows == 0)
        return true;
    gsl_eigen_nonsymm_workspace *work = mat_is_finite(a) ? gsl_eigen_nonsymm_alloc(a.rows) : NULL;
    if (!work)
        return false;
    gsl_vector_complex view = roots_as_gsl(*values);
    gsl_eigen_nonsymm_params(0, 1, work);
    int status = gsl_eigen_nonsymm(as_gsl(arena, mat_copy(arena, a)), &view, work);
    gsl_eigen_nonsymm_free(work);
    roots_sort(*values);
    return status == GSL_SUCCESS;
}

/* Turned so that the largest element is real and positive, which makes the vector unique. */
static void store_vector(Eigensystem *result, size_t column, const Complex *vector, size_t stride) {
    Complex largest = 0;
    for (size_t i = 0; i < result->re.rows; i++) {
        if (cabs(vector[i * stride]) > cabs(largest) * (1 + 1e-9))
            largest = vector[i * stride];
    }
    for (size_t i = 0; i < result->re.rows; i++) {
        Complex element = vector[i * stride] * conj(largest) / cabs(largest);
        AT(result->re, i, column) = creal(element);
        AT(result->im, i, column) = cimag(element);
    }
}

bool mat_eigensystem(Arena *arena, Matrix a, Eigensystem *result) {
    size_t n = a.rows;
    *result = (Eigensystem){.re = mat_zeros(arena, n, n), .im = mat_zeros(arena, n, n)};
    if (n == 0)
        return true;
    gsl_eigen_nonsymmv_workspace *work = mat_is_finite(a) ? gsl_eigen_nonsymmv_alloc(n) : NULL;
    if (!work)
        return false;
    Roots values = room_for_roots(arena, n);
    Complex *vectors = NEW(arena, Complex, n * n);
    gsl_vector_complex value_view = roots_as_gsl(values);
    gsl_matrix_complex_view vector_view = gsl_matrix_complex_view_array((double *)vectors, n, n);
    gsl_eigen_nonsymmv_params(1, work);
    int status = gsl_eigen_nonsymmv(as_gsl(arena, mat_copy(arena, a)), &value_view,
                                    &vector_view.matrix, work);
    gsl_eigen_nonsymmv_free(work);

    result->values = roots_joined(arena, values, (Roots){0});
    roots_sort(result->values);
    bool *taken = NEW(arena, bool, n);
    for (size_t i = 0; i < n; i++) {
        size_t source = roots_nearest(values, result->values.at[i], taken);
        taken[source] = true;
        store_vector(result, i, vectors + source, n);
    }
    return status == GSL_SUCCESS && mat_is_finite(result->re) && mat_is_finite(result->im);
}

bool mat_pencil_roots(Arena *arena, Matrix a, Matrix b, Roots *values) {
    *values = (Roots){0};
    if (a.rows == 0)
        return true;
    gsl_eigen_gen_workspace *work =
        mat_is_finite(a) && mat_is_finite(b) ? gsl_eigen_gen_alloc(a.rows) : NULL;
    if (!work)
        return false;
    Roots alpha = room_for_roots(arena, a.rows);
    Matrix beta = mat_zeros(arena, 1, a.rows);
    gsl_vector_complex view = roots_as_gsl(alpha);
    int status = gsl_eigen_gen(as_gsl(arena, mat_copy(arena, a)), as_gsl(arena, mat_copy(arena, b)),
                               &view, as_gsl_vector(arena, beta), work);
    gsl_eigen_gen_free(work);
    /* The two halves of a pair have different scales, so one is derived from the other. */
    for (size_t i = 0; i < a.rows; i++) {
        Complex root = alpha.at[i] / beta.at[i];
        if (!isfinite(cabs(root)) || cimag(root) < 0)
            continue;
        roots_add(arena, values, root);
        if (cimag(root) > 0)
            roots_add(arena, values, conj(root));
    }
    roots_sort(*values);
    return status == GSL_SUCCESS;
}

bool mat_svd(Arena *arena, Matrix a, Svd *svd) {
    bool wide = a.rows < a.cols; /* GSL takes only tall matrices */
    Matrix tall = wide ? mat_transpose(arena, a) : mat_copy(arena, a);
    Matrix square = mat_zeros(arena, tall.cols, tall.cols);
    *svd = (Svd){wide ? square : tall, mat_zeros(arena, 1, tall.cols), wide ? tall : square};
    if (tall.cols == 0)
        return true;
    if (!mat_is_finite(a))
        return false;
    gsl_vector *work = as_gsl_vector(arena, mat_zeros(arena, 1, tall.cols));
    return gsl_linalg_SV_decomp(as_gsl(arena, tall), as_gsl(arena, square),
                                as_gsl_vector(arena, svd->s), work) == GSL_SUCCESS &&
           mat_is_finite(svd->s);
}

size_t mat_rank(Arena *arena, Matrix a, double threshold) {
    Svd svd;
    size_t rank = 0;
    if (!mat_svd(arena, a, &svd))
        return 0;
    while (rank < svd.s.cols && svd.s.at[rank] > threshold)
        rank++;
    return rank;
}

double mat_condition(Arena *arena, Matrix a) {
    Svd svd;
    if (!mat_svd(arena, a, &svd))
        return INFINITY;
    if (svd.s.cols == 0)
        return 1;
    double smallest = svd.s.at[svd.s.cols - 1];
    return smallest > 0 ? svd.s.at[0] / smallest : INFINITY;
}

static Matrix divide_rows(Arena *arena, Matrix a, Matrix divisors) {
    Matrix result = mat_copy(arena, a);
    for (size_t i = 0; i < a.rows; i++) {
        for (size_t j = 0; j < a.cols; j++)
            AT(result, i, j) /= divisors.at[i];
    }
    return result;
}

/* Scales the equations a x = b so that each row of `a` has length 1. */
static void normalise_equations(Arena *arena, Matrix *a, Matrix *b) {
    Matrix transposed = mat_transpose(arena, *a);
    *b = divide_rows(arena, *b, mat_normalise_columns(arena, transposed));
    *a = mat_transpose(arena, transposed);
}

bool mat_solve(Arena *arena, Matrix a, Matrix b, Matrix *x) {
    size_t n = a.rows;
    *x = mat_zeros(arena, n, b.cols);
    if (n == 0)
        return true;
    if (!mat_is_finite(a))
        return false;
    normalise_equations(arena, &a, &b);
    Matrix column_sizes = mat_normalise_columns(arena, a);
    gsl_permutation order = {n, NEW(arena, size_t, n)};
    gsl_matrix *lu = as_gsl(arena, a);
    Matrix inverse = mat_zeros(arena, n, n);
    int sign = 0;
    /* LU by itself notices only a pivot that is exactly zero. */
    if (gsl_linalg_LU_decomp(lu, &order, &sign) ||
        gsl_linalg_LU_invert(lu, &order, as_gsl(arena, inverse)) ||
        !(mat_norm(inverse) < SINGULAR_CONDITION))
        return false;
    for (size_t j = 0; j < b.cols; j++) {
        gsl_vector_view column = gsl_matrix_column(as_gsl(arena, b), j);
        gsl_linalg_LU_svx(lu, &order, &column.vector);
    }
    *x = divide_rows(arena, b, column_sizes);
    return mat_is_finite(*x);
}

bool mat_inverse(Arena *arena, Matrix a, Matrix *inverse) {
    return mat_solve(arena, a, mat_identity(arena, a.rows), inverse);
}

bool mat_least_squares(Arena *arena, Matrix a, Matrix b, Matrix *x) {
    Svd svd;
    if (!mat_svd(arena, a, &svd))
        return false;
    Matrix divisors = mat_copy(arena, svd.s);
    for (size_t i = 0; i < svd.s.cols; i++) {
        if (svd.s.at[i] <= 64 * DBL_EPSILON * svd.s.at[0])
            divisors.at[i] = INFINITY;
    }
    *x = mat_mul(arena, svd.v,
                 divide_rows(arena, mat_mul(arena, mat_transpose(arena, svd.u), b), divisors));
    return mat_is_finite(*x);
}

bool mat_solve_exactly(Arena *arena, Matrix a, Matrix b, Matrix *x) {
    if (a.rows == a.cols && mat_solve(arena, a, b, x))
        return true;
    normalise_equations(arena, &a, &b);
    return mat_least_squares(arena, a, b, x) &&
           mat_norm(mat_sub(arena, mat_mul(arena, a, *x), b)) <= 1e-7 * mat_norm(b);
}

Matrix mat_orthogonal_basis(Arena *arena, Matrix a) {
    Matrix q = mat_identity(arena, a.rows);
    if (a.rows == 0 || a.cols == 0)
        return q;
    gsl_matrix *qr = as_gsl(arena, mat_copy(arena, a));
    gsl_vector *tau = as_gsl_vector(arena, mat_zeros(arena, 1, a.rows < a.cols ? a.rows : a.cols));
    gsl_linalg_QR_decomp(qr, tau);
    gsl_linalg_QR_unpack(qr, tau, as_gsl(arena, q), as_gsl(arena, mat_copy(arena, a)));
    return q;
}
