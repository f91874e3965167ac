# yaml-language-server: $schema=../schemas/campaign.schema.json
# A USRP that writes headerless complex samples. Not tried on the instrument.
# UHD's stock rx_samples_to_file cannot start on a 1 PPS, so ./site/usrp-record is yours to supply. It must
# lock to 10 MHz, set the device's time on a pulse, and fail on an overflow. See docs/recordings.md.
version: 1
name: usrp

signal:
  carriers: [66.88 MHz, 87.12 MHz]
  chip_rate: 204.6 kcps
  filter: { cutoff: 100 kHz, taps: 16385 }

satellite:
  name: EXAMPLE 1
  link: 1
  longitude: 172 E
  uplink: 14.25 GHz
  downlink: 12.5 GHz

stations:
  EAST01:
    lab: EAST
    position: { latitude: 35.71 N, longitude: 139.49 E, height: 130 m }
    prn: 1
    generator:
      driver: scpi
      resource: TCPIP::awg.example::5025::SOCKET
      profile: keysight-33600a
      amplitude: 0.2 V
    sampler:
      driver: command
      capture: [./site/usrp-record, "{start_unix}", "{samples}", "{rate}", "{center}", "{output}"]
      format: ci16_le
      rate: 25 Msps # spans both bands; 100 MB a second
      center: 77 MHz
      start_offset: 0 s # 0.5 s for a recorder that begins half a second after the pulse
  WEST01: # a partner that runs its own software, and sends its TF.1153 files
    lab: WEST
    position: { latitude: 24.95 N, longitude: 121.16 E, height: 200 m }
    prn: 2

pairs:
  - stations: [EAST01, WEST01]

schedule:
  start: 2026-01-05T00:00:00Z
  every: 2 h
  lock_time: 60 s
  track: 120 s
