/* A plain, one-frame-at-a-time table-rule decoder for column weight GAMMA: the baseline of the bit-sliced kernel.
   results: the iterations used, -1 where no codeword was reached, -2 where a wrong one was. */
#include <stdint.h>
#include <string.h>

enum { SIDE = GAMMA + 1 };

void decode(int n, int m, int frames, int width, int limit, const int32_t *checks, const uint8_t *table,
            const int32_t *errors, int32_t *results) {
    /* What a check adds to a node's index into the table, by [was unsatisfied][is unsatisfied]. */
    static const int step[2][2] = {{1, SIDE}, {0, SIDE * SIDE}};
    uint8_t state[n], now[m], before[m];
    int adds[m];
    for (int f = 0; f < frames; f++) {
        memset(state, 0, n);
        memset(now, 0, m);
        for (const int32_t *v = errors + f * width; v < errors + (f + 1) * width && *v >= 0; v++) {
            state[*v] = 3;
            for (int e = 0; e < GAMMA; e++) now[checks[GAMMA * *v + e]] ^= 1;
        }
        memcpy(before, now, m);
        int t = 0;
        for (; t < limit && memchr(now, 1, m); t++) {
            for (int c = 0; c < m; c++) adds[c] = step[before[c]][now[c]];
            memcpy(before, now, m);
            for (int v = 0; v < n; v++) {
                const int32_t *own = checks + GAMMA * v;
                int cell = state[v] * SIDE * SIDE * SIDE;
                for (int e = 0; e < GAMMA; e++) cell += adds[own[e]];
                if ((table[cell] ^ state[v]) & 2)
                    for (int e = 0; e < GAMMA; e++) now[own[e]] ^= 1;
                state[v] = table[cell];
            }
        }
        results[f] = memchr(now, 1, m) ? -1 : memchr(state, 2, n) || memchr(state, 3, n) ? -2 : t;
    }
}
