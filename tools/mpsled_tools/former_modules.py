"""The modules of earlier releases, by folder, since mip keeps no record of what it installs.

Add those of a release when it is made. Which of them are still wanted is for `flash` to see.
"""

_FIRST = """
    _adopt _board _board_keys _board_parse _board_start _bringup _budget _check _chip _chip_list
    _colour _controller _controls _crc_tables _curve_tables _curves _easing _enable _errors
    _faults _fields _flags _i2c _inspect _loader _monitor _mp3320a _mp3320a_map _mpq3326
    _mpq3326_map _mpq7225 _mpq7225_info _mpq7225_map _no_viper _panel _pixels _player _raw
    _rearm _regmap _release _scan _uartcan _uartcan_direct _viper_chip _viper_panel _viper_uart
    _viper_zone _watch _wording _zone _zone_spec
"""

_COMMIT_9A985ED = {
    "": "__init__ checks effects memory no_viper wording",
    "board/": """
        __init__ board build describe description inputs keys mistakes pins reader section start
        stream_rules streams unicode
    """,
    "bus/": "__init__ crc_tables direct errors i2c kernels kernels_rp2040 link uart_port uartcan",
    "chips/": """
        __init__ adopt chip currents deep enable faults fields flags group i2c_state kernels
        kernels_burst kernels_deep kernels_i2c kernels_uart mp3320a mp3320a_blink mpq3326
        mpq7225 mpq7225_info part places raw rearm refresh report start state
    """,
    "control/": """
        __init__ contacts controller dimmer inputs knob network remember rules watchdog wifi
    """,
    "control/live/": "__init__ artnet ddp dmx dmx_pio kernels live ration sacn stream udp",
    "health/": "__init__ glance heat kernels monitor watch",
    "light/": """
        __init__ budget canvas colour covers curve_tables curves easing estimate kelvin
        kelvin_table kernels_budget kernels_cover kernels_light kernels_panel kernels_pixels
        kernels_zone mistakes options panel pixels player slices stack tunable zone zone_spec
    """,
    "light/effects/": "__init__ keyframes patterns pulses solid sweeps",
    "repl/": "__init__ bringup scan",
}

FORMER_MODULES = _FIRST.split() + [
    folder + name for folder, names in _COMMIT_9A985ED.items() for name in names.split()
]
