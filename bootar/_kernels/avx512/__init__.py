from bootar._kernels import require

require("avx512")
