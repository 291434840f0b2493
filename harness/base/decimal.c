#include "harness/base/decimal.h"

#include <endian.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define DIGITS 10
#define DIGITS_LIMIT UINT64_C(10000000000)

/* value * 10^power. */
static double shifted(double value, int power) {
    static const double ones[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    static const double sixteens[] = {1e0,   1e16,  1e32,  1e48,  1e64,  1e80,  1e96,
                                      1e112, 1e128, 1e144, 1e160, 1e176, 1e192, 1e208,
                                      1e224, 1e240, 1e256, 1e272, 1e288, 1e304};
    if (power >= 304)
        return value * 1e32 * ones[power % 16] * sixteens[power / 16 - 2];
    if (power >= 0)
        return value * ones[power % 16] * sixteens[power / 16];
    return value / ones[-power % 16] / sixteens[-power / 16];
}

/* floor(log10(size)), or one less. */
static int exponent_estimate(double size) {
    uint64_t bits = 0;
    memcpy(&bits, &size, sizeof bits);
    int binary = bits >> 52 ? (int)(bits >> 52) - 1023 : ilogb(size);
    /* 78913 / 2^18 is log10(2). The offset keeps the quotient positive, so that it rounds down. */
    return (binary * 78913 + (400 << 18)) / (1 << 18) - 400;
}

/* Eight digits as the bytes of a word, the first in the lowest. Each step halves all groups at
 * once, dividing by a multiplication. */
static uint64_t spread_digits(uint32_t number) {
    uint64_t fours = number / 10000 | (uint64_t)(number % 10000) << 32;
    uint64_t hundreds = (fours * 5243 >> 19) & UINT64_C(0x0000007F0000007F);
    uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = (twos * 103 >> 10) & UINT64_C(0x000F000F000F000F);
    return tens | (twos - 10 * tens) << 8;
}

/* Writes all DIGITS digits, and gives their number without trailing zeros. */
static int spell(uint64_t mantissa, char *digits) {
    uint32_t head = (uint32_t)(mantissa / 100000000);
    uint64_t tail = spread_digits((uint32_t)(mantissa % 100000000));
    uint64_t characters = htole64(tail | UINT64_C(0x3030303030303030));
    digits[0] = (char)('0' + head / 10);
    digits[1] = (char)('0' + head % 10);
    memcpy(digits + 2, &characters, sizeof characters);
    if (tail)
        return DIGITS - __builtin_clzll(tail) / 8;
    return head % 10 ? 2 : 1;
}

static char *write_exponent(char *out, int exponent) {
    int size = exponent < 0 ? -exponent : exponent;
    *out++ = 'e';
    *out++ = exponent < 0 ? '-' : '+';
    if (size >= 100)
        *out++ = (char)('0' + size / 100);
    *out++ = (char)('0' + size / 10 % 10);
    *out++ = (char)('0' + size % 10);
    return out;
}

static char *write_digits(char *out, uint64_t mantissa, int exponent) {
    if (exponent < 0 && exponent >= -4) {
        memset(out, '0', 8);
        out[1] = '.';
        out += 1 - exponent;
        return out + spell(mantissa, out);
    }
    bool scientific = exponent < 0 || exponent >= DIGITS;
    int whole = scientific ? 1 : exponent + 1;
    int count = spell(mantissa, out + 1);
    for (int i = 0; i < whole; i++)
        out[i] = out[i + 1];
    out[whole] = '.';
    out += count > whole ? count + 1 : whole;
    return scientific ? write_exponent(out, exponent) : out;
}

char *decimal_write(char *out, double value) {
    if (value == 0) {
        *out = '0';
        return out + 1;
    }
    if (isnan(value))
        return stpcpy(out, "nan");
    *out = '-';
    out += value < 0;
    double size = fabs(value);
    if (isinf(size))
        return stpcpy(out, "inf");
    int exponent = exponent_estimate(size);
    double scaled = shifted(size, DIGITS - 1 - exponent);
    if (scaled >= (double)DIGITS_LIMIT - 0.5) {
        scaled /= 10;
        exponent++;
    }
    return write_digits(out, (uint64_t)(int64_t)(scaled + 0.5), exponent);
}
