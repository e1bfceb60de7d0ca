/* Makes fork() safe for a child that goes on using the library.
 *
 * A child has only the thread that forked. Locks that other threads held stay locked in it, their work on
 * shared data stays half done, and GCC's OpenMP waits for workers that are gone. So a fork first waits until
 * no thread is between fork_gate_hold() and fork_gate_release(), and ends its own thread's idle workers. */
#ifndef WGHEAT_BASE_FORK_GATE_H
#define WGHEAT_BASE_FORK_GATE_H

/* Only the first call does anything. */
void fork_gate_install(void);

/* Call after loading a library. Fork handlers run newest first, and OpenBLAS's, which ends its threads, must
 * not run before their work is done. */
void fork_gate_put_first(void);

/* Any number of threads may hold the gate, and holds may nest. Never call the host back in between. */
void fork_gate_hold(void);
void fork_gate_release(void);

#endif
