"""From a header or a YAML file to one checked model. Each module calls only those after it.

load                            the way in: chooses a front end, and checks its result
rules, unions                   what must hold of every schema
yaml_schema                     the YAML front end
yaml_shape                      checks a YAML file against the JSON Schema
yaml_values, yaml_types         the defaults of YAML, and how it writes a type
yaml_tree                       any YAML file, with the place of each value
header                          the header front end, which also serves YAML's `include`
header_defaults, header_types   VNV_DEFAULT, and from libclang's types to the model's
header_parser, header_text      headers as libclang parses them, and as their author wrote them
names                           which names are allowed, and which are generated
model                           what a schema says
cursors, faults                 questions to libclang, and the list of errors

The folder libc/ stands in for the C library's headers when no compiler is named.
"""
