// Package dedup answers "was this key seen before?" in bounded memory.
//
// A Set remembers the Fingerprints of keys: Add asks about one key, and Sift about a batch. A Cache maps
// keys of any type to values. Both keep their entries in one flat array, under an open-addressed index of 32-bit
// positions. A Go map beside container/list would be shorter, but takes three times the memory,
// allocates for each entry, and gives the garbage collector millions of pointers to follow.
package dedup
