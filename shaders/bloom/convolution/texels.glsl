// The light that an image has in a cell of another size.

#include "bloom/source.glsl"
#include "resample.glsl"

// What a kernel's texel and a block of them are held to, so that the sum of the largest kernel is finite.
const float BRIGHTEST_TEXEL = 1e25, BRIGHTEST_BLOCK = 1e35;

// `offset` is from the image's centre, in cells. NaN, infinity and negative values count as 0.
vec3 light_in_cell(sampler2D image, int mip, vec2 offset, vec2 cell, vec2 softness, float brightest) {
    vec2 size = vec2(textureSize(image, mip)), centre = 0.5 * size + offset * cell;
    vec4 texels = texels_around(centre, cell, softness);
    texels = vec4(max(texels.xy, 0.5), min(texels.zw, size - 0.5));
    vec3 sum = vec3(0.0);
    for (float y = texels.y; y <= texels.w; y++) {
        vec3 row = vec3(0.0);
        for (float x = texels.x; x <= texels.z; x++) {
            row += valid_light(texelFetch(image, ivec2(x, y), mip).rgb, brightest) * share_of_texel(x - centre.x, cell.x, softness.x);
        }
        sum += row * share_of_texel(y - centre.y, cell.y, softness.y);
    }
    return sum;
}
