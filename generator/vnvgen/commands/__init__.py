"""One module for each command: its arguments, and the calls that do its job.

init, runtime, cmake_dir    set up a project
generate                    a schema's C interface
cc, check, rewrite          a program's sources
inspect, image, diff        images, and what a change of schema does to them
budget                      the cost of a persist
arguments                   no command: the arguments that several of them take
"""
