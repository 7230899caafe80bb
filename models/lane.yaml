# How to feed the shipped lane model and read its output. README.md describes the model itself.
format_version: 1
onnx: lane.onnx
input: {name: image, width: 320, height: 160, colours: bgr, mean: [0.4, 0.4, 0.4]}
output:
  name: maps
  activation: none
  shape: ridge
  line: [0]
  edge: 1
  dashed: 2
  paint: 3
