package rows

import "sync"

// Preload is for several callers that take turns at Next, by turn's lock, which the caller holds. It
// reads a regular file's next bytes into next while others have the lock, and returns when they are due.
// The caller then calls Next, unless it wants no more rows, and turn.Broadcast.
func (r *Reader) Preload(next *Chunk, turn *sync.Cond) {
	for r.mayPreload() {
		c, size := next.toFill(r.file.Layout), r.options.ChunkSize
		piece, ok := r.input.Reserve(c.ownBuffer(size)[size : 2*size])
		if !ok {
			return
		}
		turn.L.Unlock()
		piece.Load()
		turn.L.Lock()
		for piece.Waits() {
			turn.Wait()
		}
		if r.mayPreload() {
			c.preloaded = piece.Take()
		} else {
			piece.Drop()
		}
		if c.preloaded > 0 {
			return
		}
		turn.Broadcast()
	}
}

// mayPreload reports whether the next chunk is what is pending and then bytes of the open file.
func (r *Reader) mayPreload() bool {
	return r.accepted && r.decoder == nil && r.ended == nil && len(r.pending) < r.options.ChunkSize
}

// ownBuffer returns room for size bytes that are read, after as many that were left from the chunk before.
func (c *Chunk) ownBuffer(size int) []byte {
	if len(c.buffer) != 2*size+endingRoom {
		c.buffer = make([]byte, 2*size+endingRoom)
	}
	return c.buffer
}
