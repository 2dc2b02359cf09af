"""Runs one test module on MicroPython: `micropython run.py test_panel`.

unittest.main() will not do: the 2018 release ends the program, today's exits 0 after a failure,
and both are content with no tests at all.
"""

import sys
import unittest


def run(name: str, only: "int | None" = None) -> bool:
    """Run the module's tests, print the counts for the host, and say whether all is well.

    With `only`, run just the test of that number, and tell the host if there is a next.
    """
    module = __import__(name)
    suite = unittest.TestSuite()
    count = 0
    for attribute in sorted(dir(module)):
        case = getattr(module, attribute)
        if isinstance(case, type) and issubclass(case, unittest.TestCase):
            suite.addTest(case)
            for test in sorted(each for each in dir(case) if each.startswith("test")):
                if only is not None and count != only:
                    delattr(case, test)
                count += 1
    if only is not None and only + 1 < count:
        print("run.py has more")
    result = unittest.TestRunner().run(suite)
    # The 2018 release keeps its tracebacks here and does not print them.
    for traceback in getattr(result, "exceptions", ()):
        print(traceback)
    failed = result.failuresNum + result.errorsNum
    # Today's release counts each failed subTest, so failures can outnumber tests.
    passed = max(0, result.testsRun - failed - result.skippedNum)
    print("run.py counted", passed, failed, result.skippedNum)
    return result.testsRun > 0 and not failed


if __name__ == "__main__":
    sys.exit(0 if run(sys.argv[1]) else 1)
