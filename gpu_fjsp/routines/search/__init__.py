"""The local searches. Each uses all lanes of a vector unit or a warp."""
