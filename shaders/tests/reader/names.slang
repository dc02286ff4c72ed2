// Resources that Slang moves into structs of its own. Both entry points have an `output`.

struct Sky { Texture2D clouds; };

uniform float4 loose;
uniform Sky sky;

[shader("compute")]
[numthreads(1, 1, 1)]
void first(uniform RWStructuredBuffer<float4> output) {
    output[0] = loose + sky.clouds.Load(0);
}

[shader("compute")]
[numthreads(1, 1, 1)]
void second(uniform RWStructuredBuffer<float4> output) {
    output[0] = 1.0;
}
