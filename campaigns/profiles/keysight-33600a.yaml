# yaml-language-server: $schema=../../schemas/profile.schema.json
# Keysight 33621A and 33622A, over USBTMC or TCP port 5025. Tried on an emulator only; see docs/instruments.md.
version: 1
name: keysight-33600a
models: [33621A, 33622A]
channels: 2
max_rate: 250 Msps # with the filter off
senses_reference: true

memory:
  points: 4000000
  ask_free: SOUR{channel}:DATA:VOL:FREE?

points: { zero: 0, peak: 32767, byte_order: little, least: 32 }

sequencer:
  max_steps: 512
  wait: after
  loop: retrigger # its steps have no go-to
  rearm: 10 us
  table:
    first: '"{sequence}","{name}",1,onceWaitTrig,lowAtStart,4'
    next: ',"{name}",{count},repeat,maintain,4'

commands:
  off:
    - OUTP{channel} OFF
    - TRIG{channel}:SOUR BUS # holds the sequence at its first step
    - { ask: "OUTP{channel}?", expect: 0 }
  reset:
    - "*RST"
    - TRIG{channel}:SOUR BUS
    - TRIG{channel}:SLOP POS
    - SOUR{channel}:DATA:VOL:CLE
    - FORM:BORD SWAP
  lock:
    - ROSC:SOUR EXT
  locked:
    - { ask: "ROSC:SOUR:CURR?", expect: EXT, within: 2 s }
  upload:
    - SOUR{channel}:DATA:ARB:DAC {name},{data}
  sequence:
    - SOUR{channel}:DATA:SEQ {table}
  finish:
    - SOUR{channel}:FUNC:ARB {sequence}
    - SOUR{channel}:FUNC ARB
    - SOUR{channel}:FUNC:ARB:FILT OFF # either filter would cut into the carriers
    - SOUR{channel}:FUNC:ARB:SRAT {rate_hz}
    - OUTP{channel}:LOAD 50
    - SOUR{channel}:VOLT:HIGH {amplitude_v}
    - SOUR{channel}:VOLT:LOW -{amplitude_v}
  verify:
    - { ask: "SOUR{channel}:DATA:VOL:CAT?", expect: "{sequence}" }
    - { ask: "SOUR{channel}:FUNC:ARB?", expect: "{sequence}" }
    - { ask: "SOUR{channel}:FUNC?", expect: ARB }
    - { ask: "SOUR{channel}:FUNC:ARB:FILT?", expect: "OFF" }
    - { ask: "SOUR{channel}:FUNC:ARB:SRAT?", expect: "{rate_hz}" }
    - { ask: "OUTP{channel}:LOAD?", expect: 50 }
    - { ask: "SOUR{channel}:VOLT:HIGH?", expect: "{amplitude_v}", tolerance: 0.001 }
    - { ask: "SOUR{channel}:VOLT:LOW?", expect: "-{amplitude_v}", tolerance: 0.001 }
    - { ask: "TRIG{channel}:SLOP?", expect: POS }
  start:
    - OUTP{channel} ON
    - TRIG{channel}:SOUR EXT
