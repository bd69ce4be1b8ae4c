binomseq_layer(system system SOURCES linux.cpp)
