package disk

// Held prints are judged by a hash join. If they fit in memory they are judged there. If not, they
// and the known prints are split by hash into parts, each part is judged the same way, and the
// parts' verdicts are merged back into order. A second level of splitting begins only at 256 times
// the capacity.

import (
	"cmp"
	"context"
	"errors"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/sys/spill"
)

const (
	// cosyPart is a number of prints that is judged within the processor's caches.
	cosyPart = 32 << 10
	// leastRoom is the capacity that a resolver takes however small the set's is: 1 MiB.
	leastRoom = 32 << 10
)

// A resolver holds either its table or the buffers of one split, never both, so that it needs no
// more memory than the table.
type resolver struct {
	ctx      context.Context
	dir      string
	options  dedup.Options
	table    *dedup.Set
	verdicts []dedup.Verdict
}

// A job asks which prints of held are the first of their kind and not among the known.
type job struct {
	held     spill.Records[dedup.Fingerprint]
	known    source[dedup.Fingerprint]
	maxKnown int64
	lookOnly bool // ask only which are not among the known
}

var errOverflow = errors.New("the keys do not fit in memory")

// resolve returns a source of the job's verdicts.
func (r *resolver) resolve(j job) source[dedup.Verdict] {
	return func(visit func([]dedup.Verdict) error) error {
		if err := r.judgeInMemory(j, visit); !errors.Is(err, errOverflow) {
			return err
		}
		return r.judgeInParts(j, visit)
	}
}

func (r *resolver) dropTable() {
	if r.table != nil {
		r.table.Close()
		r.table = nil
	}
}

// pass calls step with each batch of prints and room for its verdicts, until the context ends.
func (r *resolver) pass(prints source[dedup.Fingerprint], step func([]dedup.Fingerprint, []dedup.Verdict) error) error {
	return prints(func(batch []dedup.Fingerprint) error {
		if err := r.ctx.Err(); err != nil {
			return err
		}
		if len(batch) > len(r.verdicts) {
			r.verdicts = make([]dedup.Verdict, len(batch))
		}
		return step(batch, r.verdicts[:len(batch)])
	})
}

// judgeInMemory returns errOverflow, before any visit, if too many of the held prints differ.
func (r *resolver) judgeInMemory(j job, visit func([]dedup.Verdict) error) (err error) {
	if r.table != nil {
		r.table.Clear()
	} else if r.table, err = dedup.NewSet(r.options); err != nil {
		return err
	}
	add := func(prints []dedup.Fingerprint, verdicts []dedup.Verdict) error {
		if r.table.Fill(prints, verdicts) < len(prints) {
			return errOverflow
		}
		return nil
	}
	if j.maxKnown+j.held.Len() <= int64(r.options.Capacity) {
		if err := r.pass(j.known, add); err != nil {
			return err
		}
		return r.pass(j.held.Play, func(prints []dedup.Fingerprint, verdicts []dedup.Verdict) error {
			if j.lookOnly {
				r.look(prints, verdicts, dedup.Seen, dedup.New)
			} else {
				r.table.Sift(prints, verdicts)
			}
			return visit(verdicts)
		})
	}

	// Only the held prints take room here, so a day's input against a vast state costs one read of
	// the state. The known prints are struck off; a print that can still be struck off is new.
	if err := r.pass(j.held.Play, add); err != nil {
		return err
	}
	err = r.pass(j.known, func(prints []dedup.Fingerprint, verdicts []dedup.Verdict) error {
		r.table.Delete(prints, verdicts)
		return nil
	})
	if err != nil {
		return err
	}
	return r.pass(j.held.Play, func(prints []dedup.Fingerprint, verdicts []dedup.Verdict) error {
		if j.lookOnly {
			r.look(prints, verdicts, dedup.New, dedup.Seen)
			return visit(verdicts)
		}
		r.table.Delete(prints, verdicts)
		for i, verdict := range verdicts {
			verdicts[i] = dedup.New + dedup.Seen - verdict
		}
		return visit(verdicts)
	})
}

// look gives each print one of two verdicts, by whether the table has it.
func (r *resolver) look(prints []dedup.Fingerprint, verdicts []dedup.Verdict, present, absent dedup.Verdict) {
	r.table.SiftThrough(dedup.Shut, prints, verdicts)
	for i, verdict := range verdicts {
		if verdicts[i] = absent; verdict == dedup.Seen {
			verdicts[i] = present
		}
	}
}

func (r *resolver) judgeInParts(j job, visit func([]dedup.Verdict) error) error {
	parts := (j.held.Len()+j.maxKnown)/int64(min(cosyPart, r.options.Capacity/2)) + 2
	split, err := spill.NewSplit(r.dir, parts, r.options.Bytes())
	if err != nil {
		return err
	}
	defer split.Close()

	routing := spill.NewWriter[uint8](split.Scratch)
	held, err := r.deal(split, j.held.Play, routing)
	if err != nil {
		return err
	}
	route, err := routing.Finish()
	if err != nil {
		return err
	}
	known, err := r.deal(split, j.known, nil)
	if err != nil {
		return err
	}
	verdicts := make([]spill.Records[dedup.Verdict], len(held))
	for i := range verdicts {
		if verdicts[i], err = spill.Record(split.Scratch, r.resolve(job{held[i], known[i].Play, known[i].Len(), j.lookOnly})); err != nil {
			return err
		}
	}
	return r.merge(split, verdicts, route, visit)
}

// deal notes the part of each print in route, unless that is nil.
func (r *resolver) deal(split *spill.Split, prints source[dedup.Fingerprint], route *spill.Writer[uint8]) ([]spill.Records[dedup.Fingerprint], error) {
	r.dropTable()
	dealer, err := spill.NewDealer[dedup.Fingerprint](split)
	if err != nil {
		return nil, err
	}
	defer dealer.Close()
	err = r.pass(prints, func(prints []dedup.Fingerprint, _ []dedup.Verdict) error {
		for _, p := range prints {
			part := split.PartOf(p)
			if dealer.Parts[part].Add(p); route != nil {
				route.Add(part)
			}
		}
		return split.Err()
	})
	if err != nil {
		return nil, err
	}
	return dealer.Finish()
}

func (r *resolver) merge(split *spill.Split, parts []spill.Records[dedup.Verdict], route spill.Records[uint8], visit func([]dedup.Verdict) error) error {
	r.dropTable()
	merger, err := spill.NewMerger(split, parts, route)
	if err != nil {
		return err
	}
	defer merger.Close()
	room := make([]dedup.Verdict, min(route.Len(), spill.MaxBlock))
	for left := route.Len(); left > 0; left -= int64(len(room)) {
		verdicts := room[:min(left, int64(len(room)))]
		for i := range verdicts {
			verdicts[i] = merger.Next().Next()
		}
		if err := cmp.Or(r.ctx.Err(), split.Err()); err != nil {
			return err
		}
		if err := visit(verdicts); err != nil {
			return err
		}
	}
	return nil
}
