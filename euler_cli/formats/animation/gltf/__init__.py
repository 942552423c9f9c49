"""glTF 2, as .gltf, .glb or .vrma. `takes.read_takes` is the way in."""
