package tune

import (
	"slices"

	"github.com/urlsieve/urlsieve/dedup"
)

// passed returns how many rows of the trace a real set judges new.
func (s *Sample) passed(options dedup.Options) (count int, err error) {
	set, err := dedup.NewSet(options)
	if err != nil {
		return 0, err
	}
	defer set.Close()
	const batch = 1024
	prints, verdicts := make([]dedup.Fingerprint, batch), make([]dedup.Verdict, batch)
	for ids := range slices.Chunk(s.trace, batch) {
		for i, id := range ids {
			prints[i].Lo = s.hashes[id]
		}
		set.Sift(prints[:len(ids)], verdicts[:len(ids)])
		for _, verdict := range verdicts[:len(ids)] {
			if verdict == dedup.New {
				count++
			}
		}
	}
	return count, nil
}

// An oracle counts the rows that Belady's rule lets through: evict the key whose next coming is
// furthest off.
//
// To catch a repeat, its key must have a slot during the rows since its last coming, and at each
// row one slot is taken by that row's own key. So this is the scheduling of intervals on capacity-1
// machines, for which the best is to take them in the order of their ends, each on the machine that
// fell idle last. That needs no heap and no look ahead.
type oracle struct {
	trace    []uint32
	lastRow  []uint32 // of each key, from 1
	idleFrom []uint32 // a row's own number if a slot has been idle since that row, else an earlier row's
}

func newOracle(trace []uint32, keys int) *oracle {
	return &oracle{trace, make([]uint32, keys), make([]uint32, len(trace)+1)}
}

func (o *oracle) passed(capacity int) (count int) {
	clear(o.lastRow)
	unused := capacity - 1
	for i, id := range o.trace {
		row, last := uint32(i+1), o.lastRow[id]
		o.lastRow[id], o.idleFrom[row] = row, row-1
		if last == 0 {
			count++
			continue
		}
		if last == row-1 {
			continue
		}
		switch idle := o.latestIdle(last); {
		case idle > 0:
			o.idleFrom[idle] = idle - 1
		case unused > 0:
			unused--
		default:
			count++
			continue
		}
		o.idleFrom[row-1] = row - 1
	}
	return count
}

// latestIdle returns the last row up to row after which a slot fell idle, or 0. It shortens the
// chain that it follows.
func (o *oracle) latestIdle(row uint32) uint32 {
	for o.idleFrom[row] != row {
		o.idleFrom[row] = o.idleFrom[o.idleFrom[row]]
		row = o.idleFrom[row]
	}
	return row
}
