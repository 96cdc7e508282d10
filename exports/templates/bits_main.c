/* Compiled with -DTBF_MAIN, this is a program. It reads a @given@ of 0s and 1s a line from standard input, and prints
 * "@found@ converged iterations stage" for each. */
#ifdef TBF_MAIN
#include <stdio.h>

int main(void)
{
    static uint8_t given[@length@], word[@found_length@];
    unsigned long line = 1, length = 0;
    int c;
    do {
        c = getchar();
        if (c == '0' || c == '1') {
            if (length < @length@)
                given[length] = c == '1';
            length++;
        } else if (c == '\n' || c == EOF) {
            if (length == @length@) {
                tbf_result result = @decode@(given, word);
                for (size_t v = 0; v < @found_length@; v++)
                    putchar('0' + word[v]);
                printf(" %d %ld %d\n", result.converged, (long)result.iterations, result.stage);
            } else if (length) {
                fprintf(stderr, "line %lu: the @given@ has %lu bits, not %lu\n", line, length, (unsigned long)@length@);
                return 2;
            }
            line++;
            length = 0;
        } else if (c != ' ' && c != '\t' && c != '\r') {
            fprintf(stderr, "line %lu: the byte 0x%02X is not the digit 0 or 1\n", line, (unsigned)c);
            return 2;
        }
    } while (c != EOF);
    return 0;
}
#endif
