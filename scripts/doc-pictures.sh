#!/usr/bin/env bash
# Draws the pictures in README.md and under docs/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p docs/images/{bloom,glare,techniques}

cargo build --bins --example spaceship --example deferred --example dusk
readonly BUILT=${CARGO_TARGET_DIR:-target}/debug
sunrise() { "$BUILT/examples/spaceship" "$@"; }
# With the sun behind the planet, and the halo alone.
spaceship() { sunrise --time 20 --set streaks=0 --set ghosts=0 "$@"; }

"$BUILT/examples/deferred" --output docs/images/deferred.jpg
sunrise --output docs/images/spaceship.jpg
sunrise --no-bloom --output docs/images/spaceship-no-bloom.jpg
"$BUILT/examples/dusk" "$scratch/dusk.exr"
for preset in clean eye cinema anamorphic neon retro; do
    "$BUILT/glowgraph" apply "$scratch/dusk.exr" --output "docs/images/glare/$preset.jpg" \
        --preset $preset --threshold 1 --tone-map aces
done

# Takes the picture's name, then options. Only the sun is bright enough to glow.
sunrise --size 960x540 --no-bloom --output "$scratch/sunrise.exr"
glare() {
    "$BUILT/glowgraph" apply "$scratch/sunrise.exr" --output "docs/images/glare/$1.jpg" \
        --threshold 100 --exposure -1 --intensity 0.8 --tone-map aces --set border=open "${@:2}"
}
starburst=(--technique convolution --radius 2 --set kernel_divisor=2)
glare aperture "${starburst[@]}"
glare five-blades "${starburst[@]}" --set aperture_blades=5
glare corona "${starburst[@]}" --set aperture_roundness=1 --set aperture_dust=1 --set aperture_dispersion=1
glare streaks --set streaks=3 --set streak_angle=15
glare ghosts --set ghosts=6 --set ghost_intensity=0.15
glare dirty-ghosts --set ghosts=6 --set ghost_intensity=0.15 --dirt docs/images/bloom/dirt-texture.jpg

# Takes the picture's name, and a line of settings.
setting() {
    echo "$2" >"$scratch/settings.toml"
    spaceship --size 960x540 --settings "$scratch/settings.toml" --output "docs/images/bloom/$1.jpg"
}

setting usual 'version = 1'
setting threshold 'source = "threshold"'
setting firefly 'firefly_limit = 0.5'
setting tight 'radius = 0.4'
setting sharp 'radius = 0.125'
setting eye $'profile = "eye"\nintensity = 3'
setting highlight-limit 'highlight_limit = 2'
setting wide 'radius = 3'
setting tail 'tail = 1'
setting stretch 'stretch = 8'
setting tint 'tint = [1.6, 0.6, 0.3]'
setting level-tints 'level_tints = [[1,1,1], [1,1,1], [1,1,1], [3,0.5,1], [6,0.2,2], [6,0.2,2], [6,0.2,2], [6,0.2,2]]'
setting energy-conserving 'composite = "energy-conserving"'
setting screen 'composite = "screen"'
setting one-radius 'per_emitter_radius = false'
for mapper in none agx neutral shoulder; do setting $mapper "tone_map = \"$mapper\""; done

spaceship --size 960x540 --no-bloom --output "$scratch/scene.exr"
"$BUILT/glowgraph" apply "$scratch/scene.exr" --output docs/images/bloom/dirt.jpg \
    --threshold 1 --radius 3 --intensity 0.6 --tone-map aces --dirt docs/images/bloom/dirt-texture.jpg

# Takes the picture's name and the input, then options.
apply() { "$BUILT/glowgraph" apply "$2" --output "docs/images/bloom/$1" "${@:3}"; }
brightened=("$scratch/scene.exr" --exposure 2 --threshold 4 --radius 2 --intensity 1)
apply exposed-threshold.jpg "${brightened[@]}"
apply unexposed-threshold.jpg "${brightened[@]}" --set exposed_threshold=false

sign=(docs/images/bloom/sign.png --radius 5 --intensity 1.5 --tone-map shoulder)
for border in mirror open wrap; do apply "border-$border.jpg" "${sign[@]}" --set border=$border; done
apply mask.jpg "${sign[@]}" --mask docs/images/bloom/mask-image.png
apply views.jpg "${sign[@]}" --views 2x1
sprite=(docs/images/bloom/sprite.png --radius 6 --intensity 1)
apply sprite-cropped.png "${sprite[@]}"
apply sprite-padded.png "${sprite[@]}" --pad 80

for technique in pyramid glow-map atomic fixed-function convolution; do
    spaceship --size 960x540 --technique $technique --output "docs/images/techniques/$technique.jpg"
done
spaceship --size 960x540 --no-bloom --output docs/images/techniques/no-bloom.jpg
