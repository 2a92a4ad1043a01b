/* Assertions that are counted, and that print the first few failures. */
#include <pfaffian.h>
#include <stdio.h>

static int checks, failures;

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__, __func__)
static void check(int holds, const char *text, const char *file, int line, const char *function) {
    checks++;
    if (!holds && failures++ < 20)
        fprintf(stderr, "%s:%d: %s: %s [%s]\n", file, line, function, text, pfaffian_last_error());
}

#define OK(call) CHECK((call) == PFAFFIAN_OK)
