#!/usr/bin/env bash
# Draws the pictures in docs/bloom.md and docs/techniques.md.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p docs/images/bloom docs/images/techniques

cargo build --bins --example spaceship
readonly BUILT=${CARGO_TARGET_DIR:-target}/debug
spaceship() { "$BUILT/examples/spaceship" "$@"; }

# Takes the picture's name, and a line of settings.
setting() {
    echo "$2" >"$scratch/settings.toml"
    spaceship --size 960x540 --settings "$scratch/settings.toml" --output "docs/images/bloom/$1.jpg"
}

setting usual 'version = 1'
setting threshold 'source = "threshold"'
setting firefly 'firefly_limit = 0.5'
setting tight 'radius = 0.4'
setting wide 'radius = 3'
setting tail 'tail = 1'
setting stretch 'stretch = 8'
setting tint 'tint = [1.6, 0.6, 0.3]'
setting level-tints 'level_tints = [[1,1,1], [1,1,1], [1,1,1], [3,0.5,1], [6,0.2,2], [6,0.2,2], [6,0.2,2], [6,0.2,2]]'
setting energy-conserving 'composite = "energy-conserving"'
setting screen 'composite = "screen"'
setting one-radius 'per_emitter_radius = false'
for mapper in none agx neutral; do setting $mapper "tone_map = \"$mapper\""; done

spaceship --size 960x540 --no-bloom --output "$scratch/scene.exr"
"$BUILT/glowgraph" apply "$scratch/scene.exr" --output docs/images/bloom/dirt.jpg \
    --threshold 1 --radius 3 --intensity 0.6 --tone-map aces --dirt docs/images/bloom/dirt-texture.jpg

for technique in pyramid glow-map atomic fixed-function; do
    spaceship --size 960x540 --technique $technique --output "docs/images/techniques/$technique.jpg"
done
spaceship --size 960x540 --no-bloom --output docs/images/techniques/no-bloom.jpg
