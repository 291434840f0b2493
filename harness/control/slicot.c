#include "harness/control/slicot.h"

#include "harness/control/decompose.h"

#include <math.h>

/* Fortran takes everything by address, and the length of each string after the arguments. */
typedef const int *In;
typedef const double *InReal;
typedef const char *Mode;
void mb05od_(Mode, In, In, InReal, double *, In, int *, int *, int *, double *, In, int *, int *,
             size_t);
void tb01id_(Mode, In, In, In, double *, double *, In, double *, In, double *, In, double *, int *,
             size_t);
void ab01nd_(Mode, In, In, double *, In, double *, In, int *, int *, int *, double *, In, double *,
             InReal, int *, double *, In, int *, size_t);
void ab08nd_(Mode, In, In, In, double *, In, double *, In, double *, In, double *, In, int *, int *,
             int *, int *, int *, int *, int *, int *, double *, In, double *, In, InReal, int *,
             double *, In, int *, size_t);
void sb01bd_(Mode, In, In, In, InReal, double *, In, double *, In, double *, double *, int *, int *,
             int *, double *, In, double *, In, InReal, double *, In, int *, int *, size_t);
void sb02od_(Mode, Mode, Mode, Mode, Mode, Mode, In, In, In, double *, In, double *, In, double *,
             In, double *, In, double *, In, double *, double *, In, double *, double *, double *,
             double *, In, double *, In, double *, In, InReal, int *, double *, In, int *, int *,
             size_t, size_t, size_t, size_t, size_t, size_t);
void sb03md_(Mode, Mode, Mode, Mode, In, double *, In, double *, In, double *, In, double *,
             double *, double *, double *, double *, int *, double *, In, int *, size_t, size_t,
             size_t, size_t);
void tb05ad_(Mode, Mode, In, In, In, const Complex *, double *, In, double *, In, double *, In,
             double *, Complex *, In, double *, double *, Complex *, In, int *, double *, In,
             Complex *, In, int *, size_t, size_t);

static const double default_tolerance = 0;

/* The sizes of a problem, and work space that is ample for every routine used here. */
typedef struct {
    int n, m, p, work_size;
    double *work;
    int *integers;
} Sizes;

static Sizes sizes_for(Arena *arena, size_t n, size_t m, size_t p) {
    size_t side = n + m + p + 8;
    size_t work_size = 2 * side * side + 16 * side;
    return (Sizes){(int)n,
                   (int)m,
                   (int)p,
                   (int)work_size,
                   NEW(arena, double, work_size),
                   NEW(arena, int, 2 * side)};
}

/* A copy in Fortran's order, which the routine may destroy. */
static double *by_columns(Arena *arena, Matrix a) {
    return mat_transpose(arena, a).at;
}

static Matrix from_columns(Arena *arena, double *elements, size_t rows, size_t cols) {
    return mat_transpose(arena, (Matrix){cols, rows, elements});
}

static double *reals(Arena *arena, int rows, int cols) {
    return NEW(arena, double, (size_t)rows *(size_t)cols);
}

static int at_least_1(int size) {
    return size > 1 ? size : 1;
}

bool slicot_exponential(Arena *arena, Matrix a, Matrix *result) {
    *result = a;
    if (a.rows == 0)
        return true;
    if (!(mat_norm(a) < 1e100))
        return false;
    Sizes s = sizes_for(arena, a.rows, 0, 0);
    const int pade_order = 9;
    const double time = 1;
    int digits[2];
    int warning = 0;
    int info = 0;
    double *elements = by_columns(arena, a);
    mb05od_("S", &s.n, &pade_order, &time, elements, &s.n, &digits[0], &digits[1], s.integers,
            s.work, &s.work_size, &warning, &info, 1);
    *result = from_columns(arena, elements, a.rows, a.cols);
    return info == 0 && mat_is_finite(*result);
}

System slicot_balance(Arena *arena, System system, Matrix *scale) {
    size_t n = system.A.rows;
    *scale = mat_zeros(arena, 1, n);
    for (size_t i = 0; i < n; i++)
        scale->at[i] = 1;
    if (n == 0 || !system_is_finite(system))
        return system;
    Sizes s = sizes_for(arena, n, system.B.cols, system.C.rows);
    int ldc = at_least_1(s.p);
    int info = 0;
    double reduction = 0;
    double *a = by_columns(arena, system.A);
    double *b = by_columns(arena, system.B);
    double *c = by_columns(arena, system.C);
    tb01id_("A", &s.n, &s.m, &s.p, &reduction, a, &s.n, b, &s.n, c, &ldc, scale->at, &info, 1);
    return (System){from_columns(arena, a, n, n), from_columns(arena, b, n, system.B.cols),
                    from_columns(arena, c, system.C.rows, n), system.D, system.period};
}

bool slicot_staircase(Arena *arena, Matrix a, Matrix b, double tolerance, Matrix *basis,
                      size_t *rank) {
    *basis = mat_identity(arena, a.rows);
    *rank = 0;
    if (!mat_is_finite(a) || !mat_is_finite(b))
        return false;
    if (mat_norm(b) == 0)
        return true;
    Sizes s = sizes_for(arena, a.rows, b.cols, 0);
    int reached = 0;
    int steps = 0;
    int info = 0;
    double *z = reals(arena, s.n, s.n);
    ab01nd_("I", &s.n, &s.m, by_columns(arena, a), &s.n, by_columns(arena, b), &s.n, &reached,
            &steps, NEW(arena, int, a.rows), z, &s.n, reals(arena, s.n, 1), &tolerance, s.integers,
            s.work, &s.work_size, &info, 1);
    *basis = from_columns(arena, z, a.rows, a.rows);
    *rank = (size_t)reached;
    return info == 0;
}

bool slicot_zeros(Arena *arena, System system, Roots *zeros, size_t *rank) {
    *zeros = (Roots){0};
    *rank = 0;
    if (!system_is_finite(system))
        return false;
    if (system.A.rows == 0 || system.B.cols == 0 || system.C.rows == 0)
        return true;
    Sizes s = sizes_for(arena, system.A.rows, system.B.cols, system.C.rows);
    const double tolerance = 1e-12;
    int side = s.n + s.m + s.p + 1;
    size_t room = (size_t)side;
    int count = 0;
    int normal_rank = 0;
    int unused[3];
    int info = 0;
    double *af = reals(arena, side, side);
    double *bf = reals(arena, side, side);
    ab08nd_("S", &s.n, &s.m, &s.p, by_columns(arena, system.A), &s.n, by_columns(arena, system.B),
            &s.n, by_columns(arena, system.C), &s.p, by_columns(arena, system.D), &s.p, &count,
            &normal_rank, &unused[0], &unused[1], &unused[2], NEW(arena, int, room),
            NEW(arena, int, room), NEW(arena, int, room), af, &side, bf, &side, &tolerance,
            s.integers, s.work, &s.work_size, &info, 1);
    *rank = (size_t)normal_rank;
    Matrix a =
        mat_block(arena, from_columns(arena, af, room, room), 0, 0, (size_t)count, (size_t)count);
    Matrix b =
        mat_block(arena, from_columns(arena, bf, room, room), 0, 0, (size_t)count, (size_t)count);
    return info == 0 && mat_pencil_roots(arena, a, b, zeros);
}

/* SB01BD wants the halves of each pair side by side. Gives the number stored. */
static size_t store_in_pairs(Roots poles, double *re, double *im) {
    size_t count = 0;
    for (size_t i = 0; i < poles.count; i++) {
        if (cimag(poles.at[i]) < 0)
            continue;
        re[count] = creal(poles.at[i]);
        im[count++] = cimag(poles.at[i]);
        if (cimag(poles.at[i]) == 0)
            continue;
        re[count] = creal(poles.at[i]);
        im[count++] = -cimag(poles.at[i]);
    }
    return count;
}

bool slicot_place(Arena *arena, Matrix a, Matrix b, Roots poles, Matrix *gain) {
    *gain = mat_zeros(arena, b.cols, a.rows);
    if (a.rows == 0)
        return true;
    double *re = NEW(arena, double, 2 * poles.count);
    double *im = NEW(arena, double, 2 * poles.count);
    if (b.cols == 0 || !mat_is_finite(a) || !mat_is_finite(b) ||
        store_in_pairs(poles, re, im) != a.rows || !mat_is_finite((Matrix){1, a.rows, re}) ||
        !mat_is_finite((Matrix){1, a.rows, im}))
        return false;
    Sizes s = sizes_for(arena, a.rows, b.cols, 0);
    const double move_all_right_of = -1e300;
    int kept = 0;
    int placed = 0;
    int unreachable = 0;
    int warning = 0;
    int info = 0;
    double *f = reals(arena, s.m, s.n);
    sb01bd_("C", &s.n, &s.m, &s.n, &move_all_right_of, by_columns(arena, a), &s.n,
            by_columns(arena, b), &s.n, re, im, &kept, &placed, &unreachable, f, &s.m,
            reals(arena, s.n, s.n), &s.n, &default_tolerance, s.work, &s.work_size, &warning, &info,
            1);
    *gain = mat_scale(arena, -1, from_columns(arena, f, b.cols, a.rows));
    return info == 0 && placed == s.n && mat_is_finite(*gain);
}

bool slicot_riccati(Arena *arena, System system, Matrix q, Matrix r, Matrix cross,
                    Matrix *solution) {
    if (system.A.rows == 0 || system.B.cols == 0 || !system_is_finite(system) ||
        !mat_is_finite(q) || !mat_is_finite(r) || !mat_is_finite(cross))
        return false;
    Sizes s = sizes_for(arena, system.A.rows, system.B.cols, 0);
    int twice = 2 * s.n;
    int side = twice + s.m;
    int info = 0;
    double reciprocal_condition = 0;
    double *x = reals(arena, s.n, s.n);
    sb02od_(system.period > 0 ? "D" : "C", "B", "N", "U", "N", "S", &s.n, &s.m, &s.p,
            by_columns(arena, system.A), &s.n, by_columns(arena, system.B), &s.n,
            by_columns(arena, q), &s.n, by_columns(arena, r), &s.m, by_columns(arena, cross), &s.n,
            &reciprocal_condition, x, &s.n, reals(arena, twice, 1), reals(arena, twice, 1),
            reals(arena, twice, 1), reals(arena, side, side), &side, reals(arena, side, twice),
            &side, reals(arena, twice, twice), &twice, &default_tolerance, s.integers, s.work,
            &s.work_size, NEW(arena, int, 2 * system.A.rows), &info, 1, 1, 1, 1, 1, 1);
    *solution = mat_symmetric(arena, from_columns(arena, x, q.rows, q.cols));
    return info == 0 && mat_is_finite(*solution);
}

bool slicot_lyapunov(Arena *arena, Matrix a, Matrix q, bool sampled, Matrix *solution) {
    *solution = q;
    if (a.rows == 0)
        return true;
    if (!mat_is_finite(a) || !mat_is_finite(q))
        return false;
    Sizes s = sizes_for(arena, a.rows, 0, 0);
    double scale = 1;
    double unused[2];
    int info = 0;
    double *x = by_columns(arena, q);
    sb03md_(sampled ? "D" : "C", "X", "N", "N", &s.n, by_columns(arena, a), &s.n,
            reals(arena, s.n, s.n), &s.n, x, &s.n, &scale, &unused[0], &unused[1],
            reals(arena, s.n, 1), reals(arena, s.n, 1), s.integers, s.work, &s.work_size, &info, 1,
            1, 1, 1);
    *solution = mat_scale(arena, -1 / scale, from_columns(arena, x, a.rows, a.rows));
    return info == 0 && mat_is_finite(*solution);
}

struct Resolvent {
    Sizes sizes;
    Matrix feedthrough;
    double *a, *b, *c, *unused;
    Complex *response, *states, *work;
    int work_size;
    bool reduced; /* the first call leaves a, b and c in Hessenberg form */
};

Resolvent *slicot_resolvent(Arena *arena, System system) {
    Matrix scale;
    size_t n = system.A.rows;
    system = slicot_balance(arena, system, &scale);
    Resolvent *r = NEW(arena, Resolvent, 1);
    *r = (Resolvent){.sizes = sizes_for(arena, n, system.B.cols, system.C.rows),
                     .feedthrough = mat_transpose(arena, system.D),
                     .a = by_columns(arena, system.A),
                     .b = by_columns(arena, system.B),
                     .c = by_columns(arena, system.C),
                     .unused = NEW(arena, double, n + 1),
                     .response = NEW(arena, Complex, system.D.rows * system.D.cols),
                     .states = NEW(arena, Complex, n * system.B.cols),
                     .work = NEW(arena, Complex, n * (n + 2) + 1),
                     .work_size = (int)(n * (n + 2) + 1)};
    return r;
}

const Complex *slicot_evaluate(Resolvent *r, Complex point) {
    Sizes *s = &r->sizes;
    bool dynamic = s->n > 0 && s->m > 0 && s->p > 0;
    int info = 0;
    if (dynamic) {
        tb05ad_("N", r->reduced ? "H" : "G", &s->n, &s->m, &s->p, &point, r->a, &s->n, r->b, &s->n,
                r->c, &s->p, r->unused, r->response, &s->p, r->unused, r->unused, r->states, &s->n,
                s->integers, s->work, &s->work_size, r->work, &r->work_size, &info, 1, 1);
        r->reduced = true;
    }
    for (int i = 0; i < s->m * s->p; i++) {
        r->response[i] = info == 0 ? (dynamic ? r->response[i] : 0) + r->feedthrough.at[i] : NAN;
    }
    return r->response;
}
