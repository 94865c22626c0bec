/* Independent multiply-adds on registers: the most that one core can do. */
#include "lanes.h"

enum { CHAINS = 12 };

long multiply_adds(long rounds, double factor, double *result) {
    lanes sums[CHAINS], x = splat(factor), y = splat(1 - factor), total = splat(0);
    for (int k = 0; k < CHAINS; k++) sums[k] = splat(k);
    for (long i = 0; i < rounds; i++)
        for (int k = 0; k < CHAINS; k++) sums[k] = sums[k] * x + y;
    for (int k = 0; k < CHAINS; k++) total += sums[k];
    *result = lane(total, 0);
    return rounds * CHAINS * LANES;
}
