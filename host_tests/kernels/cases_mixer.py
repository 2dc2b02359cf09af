"""Cases for the kernels that lay effects over each other."""

from kernel_rig import cells, zone


def cover(call):
    call(6, zone().buffers)


def uncover(call):
    buffers = zone().buffers
    call.module.cover(4, buffers)
    call(6, buffers, cells(6, 4))
