# The folders of public pictures; the model card says where each comes from.
# `kinds` names the classes of the YOLO label files that lie anywhere in the folder. `size` undoes a stretch.
open-images-vehicles: {size: [580, 416], kinds: {0: lorry, 1: lorry, 2: car, 3: motorcycle, 4: lorry}}
open-images-plates: {size: [580, 416], kinds: {1: car}}
carla: {size: [640, 380], horizon: 190, kinds: {0: car, 1: unsure, 2: motorcycle}}
