// The warning tone, on the side of a departure, and the tick of the indicators.
// Beats are put on the audio clock as states arrive, since a browser slows the timers of a hidden tab.
const WARNING = { pitch: 1760, length: 0.14, period: 0.25, volume: 0.35, shape: "triangle" };
const BLINKER = { pitch: 900, length: 0.02, period: 0.33, volume: 0.12, shape: "square" };
const LOOK_AHEAD = 0.15; // s

let audio = null;
const nextBeat = new Map();

// A browser plays nothing until the user has clicked. Returns whether sound is now on.
export function toggleSound() {
  audio?.close();
  audio = audio ? null : new AudioContext();
  nextBeat.clear();
  if (audio) beat(BLINKER, 0);
  return audio !== null;
}

export function play(sound) {
  if (audio && sound.warning) beat(WARNING, -sound.side);
  if (audio && sound.blinker) beat(BLINKER, 0);
}

function beat(voice, pan) {
  const start = Math.max(audio.currentTime, nextBeat.get(voice) ?? 0);
  if (start > audio.currentTime + LOOK_AHEAD) return;
  nextBeat.set(voice, start + voice.period);
  const tone = new OscillatorNode(audio, { frequency: voice.pitch, type: voice.shape });
  const envelope = new GainNode(audio, { gain: voice.volume });
  envelope.gain.setTargetAtTime(0, start + voice.length, 0.01);
  tone.connect(envelope).connect(new StereoPannerNode(audio, { pan })).connect(audio.destination);
  tone.start(start);
  tone.stop(start + voice.length + 0.08);
}
