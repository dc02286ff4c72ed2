#version 460
#define IN_VERTICES
#include "query.glsl"
#include "look.glsl"
