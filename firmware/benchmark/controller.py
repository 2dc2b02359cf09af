"""Heap taken by the running controller, for a /board.json with no watchdog. Needs a fresh start."""

from timing import heap_used


def main() -> None:
    start = heap_used()
    import asyncio

    from mpsled import Board, Controller

    controller = Controller(Board("board.json"))

    async def measure() -> None:
        task = asyncio.create_task(controller.main())
        await asyncio.sleep_ms(250)
        print("controller_b", heap_used() - start)
        task.cancel()

    asyncio.run(measure())


main()
