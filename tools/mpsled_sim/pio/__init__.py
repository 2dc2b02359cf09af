"""As much of the RP2040's PIO and DMA as receiving DMX512 takes, and a desk to send it."""
