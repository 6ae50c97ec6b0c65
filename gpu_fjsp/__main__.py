from gpu_fjsp.cli import main

main(prog_name="gpufjsp")
