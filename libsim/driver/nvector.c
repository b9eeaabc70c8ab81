#include "libsim/driver/nvector.h"

#include "libsim/base/cpu.h"

#include <math.h>

/* A result may be one of the arguments, but never overlaps one otherwise. */
#define EACH_ELEMENT(vector) \
    _Pragma("GCC ivdep") for (sunindextype i = 0, n = NV_LENGTH_S(vector); i < n; i++)

SIM_FOR_EACH_WIDTH static void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z)
{
    const double *first = NV_DATA_S(x), *second = NV_DATA_S(y);
    double *out = NV_DATA_S(z);
    EACH_ELEMENT(z)
    out[i] = a * first[i] + b * second[i];
}

SIM_FOR_EACH_WIDTH static void fill(double value, N_Vector z)
{
    double *out = NV_DATA_S(z);
    EACH_ELEMENT(z)
    out[i] = value;
}

SIM_FOR_EACH_WIDTH static void scale(double factor, N_Vector x, N_Vector z)
{
    const double *in = NV_DATA_S(x);
    double *out = NV_DATA_S(z);
    EACH_ELEMENT(z)
    out[i] = factor * in[i];
}

/* Eight running sums, whatever the width of the processor's vectors, so that the bits do not depend on it. */
SIM_FOR_EACH_WIDTH static double weighted_norm(N_Vector x, N_Vector w)
{
    enum { SUMS = 8 };
    const double *values = NV_DATA_S(x), *weights = NV_DATA_S(w);
    sunindextype size = NV_LENGTH_S(x), done = 0;
    double sums[SUMS] = {0}, total = 0;
    for (; done + SUMS <= size; done += SUMS)
        for (int i = 0; i < SUMS; i++)
            sums[i] += (values[done + i] * weights[done + i]) * (values[done + i] * weights[done + i]);
    for (int i = 0; done && i < SUMS; i++)
        total += sums[i];
    for (; done < size; done++)
        total += (values[done] * weights[done]) * (values[done] * weights[done]);
    return sqrt(total / (double)size);
}

SIM_FOR_EACH_WIDTH void sim_nvector_weights(N_Vector state, double rtol, double atol, N_Vector weights)
{
    const double *in = NV_DATA_S(state);
    double *out = NV_DATA_S(weights);
    EACH_ELEMENT(weights)
    out[i] = 1 / (atol + rtol * fabs(in[i]));
}

N_Vector sim_nvector_new(int size, SUNContext context)
{
    N_Vector vector = N_VNew_Serial(size, context);
    if (vector) {
        vector->ops->nvlinearsum = linear_sum;
        vector->ops->nvconst = fill;
        vector->ops->nvscale = scale;
        vector->ops->nvwrmsnorm = weighted_norm;
    }
    return vector;
}
