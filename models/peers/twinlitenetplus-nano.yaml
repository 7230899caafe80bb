# TwinLiteNetPlus nano. Put pretrained/nano.onnx of github.com/Dileepmeom/TwinLiteNetPlus_Pi beside a copy of this card.
format_version: 1
onnx: nano.onnx
input: {name: images, width: 640, height: 360, colours: rgb, pad_rows: 12, pad_value: 114}
output: {name: ll, activation: softmax, shape: mask, line: [1]}
