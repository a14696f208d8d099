"""From a schema's model to the generated C. Each module calls only those below it.

render                  fills the templates
description             the nodes by which an image describes its own types
pointees                the node that each pointer's node refers to
accessors, defaults     the expressions in getters and setters, and the initialisers of new objects
layout                  offsets and sizes, as expressions for the target's compiler
text                    safe comments, and the breaking of long lines
"""
