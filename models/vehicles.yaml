# The shipped vehicle model. vehicles.md describes it.
format_version: 1
onnx: vehicles.onnx
input: {name: image, width: 512, height: 288, colours: bgr, mean: [0.4, 0.4, 0.4]}
output: {name: cells, format: cells, threshold: 0.65, classes: {car: [0], lorry: [1], motorcycle: [2], obstacle: [3]}}
