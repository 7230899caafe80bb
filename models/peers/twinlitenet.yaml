# TwinLiteNet. Put models/best.onnx of github.com/harrylal/TwinLiteNet-onnxruntime beside a copy of this card.
format_version: 1
onnx: best.onnx
input: {name: images, width: 640, height: 360, colours: rgb}
output: {name: ll, activation: softmax, shape: mask, line: [1]}
