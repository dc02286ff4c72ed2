// From 0 to 1 for each pixel, by the R2 sequence, which is even over any few pixels.
float pixel_noise() {
    return fract(dot(gl_FragCoord.xy, vec2(0.75487767, 0.56984029)));
}
