/* Every unit test file defines test_suite and is linked with this into a program of its own. */
#include <stdlib.h>

#include "support/test.h"

int main(void) {
  setenv("CK_DEFAULT_TIMEOUT", "300", 0); /* only to end a hang: no test depends on speed */
  SRunner *runner = srunner_create(test_suite());
  srunner_run_all(runner, CK_ENV);
  int failed = srunner_ntests_failed(runner), run = srunner_ntests_run(runner);
  srunner_free(runner);
  return failed || !run ? EXIT_FAILURE : EXIT_SUCCESS;
}
