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
    board._cues = [(0,) + cue[1:] for cue in board._cues]  # no waiting for them
    controller = Controller(board)

    async def measure() -> None:
        task = asyncio.create_task(controller.main())
        await asyncio.sleep_ms(600)
        print("heap_controller_b", used() - start)
        task.cancel()

    asyncio.run(measure())


main()
