/* What a host program could notice of a library that changes the process. */
#ifndef WGHEAT_TESTS_PROCESS_STATE_H
#define WGHEAT_TESTS_PROCESS_STATE_H

/* A line for each signal, variable, limit, setting, open descriptor and file under $HOME. Free it. */
char *process_state(void);

/* Fails the test with the first line that differs now, and frees `before`. */
void process_state_assert_same(char *before);

#endif
