"""Times Blender's kernel glare and glowgraph's convolution in turns, at 1920x1080.

Usage: compare.py GLOWGRAPH_EXECUTABLE [ROUNDS]. It fails if glowgraph misses a target.
"""

import argparse
import json
import statistics
import subprocess
import sys
import time
from array import array

import bpy

WIDTH, HEIGHT = 1920, 1080
# Blender's quality, the kernel_divisor that shrinks as much, and how many times as fast glowgraph must be.
MATCHES = [("Low", 4, 2.0), ("High", 1, 1.0)]


class Compositor:
    """An image that goes to the output through a Glare node, or past it."""

    def __init__(self) -> None:
        bpy.ops.wm.read_factory_settings(use_empty=True)
        scene = bpy.context.scene
        scene.render.resolution_x, scene.render.resolution_y = WIDTH, HEIGHT
        scene.render.compositor_device = "CPU"
        self.tree = bpy.data.node_groups.new("bloom", "CompositorNodeTree")
        self.tree.interface.new_socket("Image", in_out="OUTPUT", socket_type="NodeSocketColor")
        scene.compositing_node_group = self.tree

        self.output = self.tree.nodes.new("NodeGroupOutput").inputs[0]
        self.glare = self.tree.nodes.new("CompositorNodeGlare")
        self.glare.inputs["Type"].default_value = "Kernel"
        self.glare.inputs["Kernel Data Type"].default_value = "Color"
        self.glare.inputs["Threshold"].default_value = 0
        self.frame = self.add_image(WIDTH, HEIGHT)
        self.tree.links.new(self.frame, self.glare.inputs["Image"])
        # The colour kernel is the node's last input. It is as tall as the frame, as glowgraph's is at radius 1.
        self.tree.links.new(self.add_image(HEIGHT, HEIGHT), list(self.glare.inputs)[-1])

    def add_image(self, width: int, height: int) -> object:
        """The output of a new image node. A transform takes as long whatever the image shows."""
        node = self.tree.nodes.new("CompositorNodeImage")
        node.image = bpy.data.images.new("image", width, height, float_buffer=True)
        node.image.pixels.foreach_set(array("f", (1.0 + nth % 7 for nth in range(4 * width * height))))
        return node.outputs[0]

    def render_ms(self, source: object) -> float:
        self.tree.links.new(source, self.output)
        start = time.perf_counter()
        bpy.ops.render.render()
        return 1000 * (time.perf_counter() - start)

    def glare_ms(self, quality: str) -> float:
        """The quickest of three renders with the glare, less the quickest of three without."""
        self.glare.inputs["Quality"].default_value = quality
        with_glare = min(self.render_ms(self.glare.outputs["Glare"]) for _ in range(3))
        return with_glare - min(self.render_ms(self.frame) for _ in range(3))


def glowgraph_ms(executable: str, divisor: int) -> float:
    """With an open border, which is the only one that Blender has."""
    settings = ["--technique", "convolution", "--set", f"kernel_divisor={divisor}", "--set", "border=open"]
    command = [executable, "bench", "--json", "--rounds", "5", "--size", f"{WIDTH}x{HEIGHT}", *settings]
    return float(json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)["bloom_ms"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("executable")
    parser.add_argument("rounds", nargs="?", type=int, default=5)
    arguments = parser.parse_args()
    if arguments.rounds < 1:
        parser.error("there must be at least one round")

    compositor, has_missed = Compositor(), False
    print(f"Blender {bpy.app.version_string}; medians of {arguments.rounds} rounds, in milliseconds\n")
    print("| Blender's quality | kernel_divisor | Blender | glowgraph | Times as fast | Target |")
    print("|---|---|---|---|---|---|")
    for quality, divisor, target in MATCHES:
        rounds = [
            (compositor.glare_ms(quality), glowgraph_ms(arguments.executable, divisor)) for _ in range(arguments.rounds)
        ]
        theirs, ours = (statistics.median(times) for times in zip(*rounds, strict=True))
        print(f"| {quality} | {divisor} | {theirs:.0f} | {ours:.0f} | {theirs / ours:.2f} | {target} |")
        has_missed |= theirs / ours < target
    return int(has_missed)


if __name__ == "__main__":
    sys.exit(main())
