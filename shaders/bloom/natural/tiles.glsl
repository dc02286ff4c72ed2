// The widest levels lie side by side in one image, each a tile with half the texels of the one before.
// `frame_size` is in the first tile's texels.

// The texels on each side of the frame, for the taps that enlarge a tile.
const float TILE_APRON = 2.0;

// How many texels of the first tile make one of this one.
float tile_scale(int tile) {
    return float(1 << tile);
}

vec2 tile_size(int tile, vec2 frame_size) {
    return ceil(frame_size / tile_scale(tile)) + 2.0 * TILE_APRON;
}
