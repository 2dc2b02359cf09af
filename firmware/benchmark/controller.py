"""Heap taken by the running controller, for /board.json less its watchdog. Needs a fresh start."""

import gc


def used() -> int:
    gc.collect()
    return gc.mem_alloc()


def main() -> None:
    start = used()
    import asyncio

    from mpsled import Board, Controller

    board = Board("board.json")
    board._watchdog_ms = None
    controller = Controller(board)

    async def measure() -> None:
        task = asyncio.create_task(controller.main())
        await asyncio.sleep_ms(board._cues[-1][0] + 200)
        print("heap_controller_b", used() - start)
        task.cancel()

    asyncio.run(measure())


main()
