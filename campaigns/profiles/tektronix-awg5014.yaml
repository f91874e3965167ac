# yaml-language-server: $schema=../../schemas/profile.schema.json
# Tektronix AWG5014, over its raw socket. Tried on an emulator only; see docs/instruments.md.
version: 1
name: tektronix-awg5014
models: [AWG5014]
channels: 4
max_rate: 1.2 Gsps
senses_reference: false # no query is known that tells whether it is locked

memory: { points: 16200000 }

points: { zero: 8191, peak: 8191, byte_order: little, least: 250 }

sequencer: { max_steps: 8000, wait: before, loop: goto }

commands:
  off:
    - OUTP{channel} OFF
    - AWGC:STOP
    - { ask: "OUTP{channel}?", expect: 0 }
  reset:
    - "*RST"
    - AWGC:RMOD SEQ
    - SEQ:LENG 0
    - WLIS:WAV:DEL ALL
    - TRIG:SOUR EXT
    - TRIG:SLOP POS
  lock:
    - AWGC:CLOC:SOUR INT
    - SOUR1:ROSC:SOUR EXT
  locked:
    - { ask: "AWGC:CLOC:SOUR?", expect: INT }
    - { ask: "SOUR1:ROSC:SOUR?", expect: EXT }
  upload:
    - WLIS:WAV:NEW "{name}",{points},INTEGER
    - WLIS:WAV:DATA "{name}",{data}
  sequence:
    - SEQ:LENG {steps}
  step:
    - SEQ:ELEM{step}:WAV{channel} "{name}"
    - SEQ:ELEM{step}:LOOP:COUN {count}
  finish:
    - SEQ:ELEM1:TWA 1
    - SEQ:ELEM{steps}:GOTO:STAT 1
    - SEQ:ELEM{steps}:GOTO:IND 2
    - SOUR1:FREQ {rate_hz}
    - SOUR{channel}:VOLT:AMPL {amplitude_vpp}
    - SOUR{channel}:VOLT:OFFS 0
  verify: # the length comes first: a query about a step that is not there gets no answer
    - { ask: "SEQ:LENG?", expect: "{steps}" }
    - { ask: "AWGC:RMOD?", expect: SEQ }
    - { ask: "SEQ:ELEM1:TWA?", expect: 1 }
    - { ask: "SEQ:ELEM{steps}:GOTO:STAT?", expect: 1 }
    - { ask: "SEQ:ELEM{steps}:GOTO:IND?", expect: 2 }
    - { ask: "SOUR1:FREQ?", expect: "{rate_hz}" }
    - { ask: "SOUR{channel}:VOLT:AMPL?", expect: "{amplitude_vpp}", tolerance: 0.001 }
    - { ask: "TRIG:SOUR?", expect: EXT }
    - { ask: "TRIG:SLOP?", expect: POS }
  verify_step:
    - { ask: "SEQ:ELEM{step}:WAV{channel}?", expect: "{name}" }
    - { ask: "SEQ:ELEM{step}:LOOP:COUN?", expect: "{count}" }
  start:
    - AWGC:RUN
    - { ask: "*OPC?", expect: 1 }
    - { ask: "AWGC:RST?", expect: [1, 2], within: 10 s }
    - OUTP{channel} ON
