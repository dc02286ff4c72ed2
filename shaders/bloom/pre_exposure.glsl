// The factor that the engine has multiplied the scene by, from an image of one texel. A value that
// cannot be one, such as the 0 of a first frame, counts as 1.
float pre_exposure_in(Image image) {
    float factor = tap(image, vec2(0.5)).r;
    uint bits = floatBitsToUint(factor);
    return bits >= floatBitsToUint(1e-9) && bits <= floatBitsToUint(1e9) ? factor : 1.0;
}
