from bootar._kernels import require

require("avx2")
