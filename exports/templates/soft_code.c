tbf_result tbf_decode_soft(const double *samples, uint8_t *decoded)
{
    uint8_t work[TBF_WORK_BYTES(TBF_N, TBF_M)];
#ifdef TBF_PUNCTURED
    double whole[TBF_N];
    for (size_t v = 0; v < TBF_N; v++)
        whole[v] = TBF_PUNCTURED(v) ? 0 : *samples++;
    samples = whole;
#endif
    return tbf_decode_soft_columns(TBF_N, TBF_M, tbf_starts, tbf_checks, samples, decoded, work);
}

/* Compiled with -DTBF_MAIN, this is a program. It reads a word of samples a line from standard input, with spaces,
 * commas or semicolons between them, and prints "word converged iterations stage" for each. */
#ifdef TBF_MAIN
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TBF_LONGEST_NUMBER = 400 }; /* holds any double in fixed notation */

/* Read characters up to a separator, the end of the line or that of the input, and return the one that ended them.
 * `length` counts them all; `text` holds as many as fit. */
static int tbf_read_number(char *text, size_t *length)
{
    int c;
    for (*length = 0; (c = getchar()) != EOF && !(c && strchr(" \t\r\n,;", c)); ++*length)
        if (*length < TBF_LONGEST_NUMBER)
            text[*length] = (char)c;
    text[*length < TBF_LONGEST_NUMBER ? *length : TBF_LONGEST_NUMBER] = '\0';
    return c;
}

int main(void)
{
    static double samples[TBF_SENT];
    static uint8_t word[TBF_N];
    unsigned long line = 1, count = 0;
    int c;
    do {
        char text[TBF_LONGEST_NUMBER + 1], *end;
        size_t length;
        c = tbf_read_number(text, &length);
        if (length) {
            double sample = strtod(text, &end);
            if (end != text + length || isnan(sample)) {
                fprintf(stderr, "line %lu: \"%.20s\" at position %lu is not a number\n", line, text, count);
                return 2;
            }
            if (count < TBF_SENT)
                samples[count] = sample;
            count++;
        }
        if (c != '\n' && c != EOF)
            continue;
        if (count == TBF_SENT) {
            tbf_result result = tbf_decode_soft(samples, word);
            for (size_t v = 0; v < TBF_N; v++)
                putchar('0' + word[v]);
            printf(" %d %ld %d\n", result.converged, (long)result.iterations, result.stage);
        } else if (count) {
            fprintf(stderr, "line %lu: the word has %lu samples, not %lu\n", line, count, (unsigned long)TBF_SENT);
            return 2;
        }
        line++;
        count = 0;
    } while (c != EOF);
    return 0;
}
#endif
