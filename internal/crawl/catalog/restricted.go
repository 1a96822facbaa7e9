package catalog

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/urlsieve/urlsieve/dedup"
)

// A URL has one entry, but under --also it has many rows in the seen set. Each of those that settles on
// restrictions has a key in rowsBucket: a hash of the restrictions, and the row's fingerprint.

func rowPrefix(restrictions Restrictions) []byte {
	sum := sha256.Sum256([]byte(restrictions))
	return sum[:8:8]
}

func (s *session) addRow(e *Entry) error {
	key := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(rowPrefix(e.Restrictions), e.Print.Hi), e.Print.Lo)
	if err := s.pages.check(rowsBucket, key); err != nil {
		return err
	}
	rows, err := s.tx.CreateBucketIfNotExists([]byte(rowsBucket))
	if err != nil {
		return err
	}
	return rows.Put(key, withChecksum(key, nil))
}

// rows returns the next few keys that have the prefix.
func (s *session) rows(prefix, from []byte) (keys [][]byte, err error) {
	err = s.pages.walk(rowsBucket, from, func(key, _ []byte) bool {
		if !bytes.HasPrefix(key, prefix) {
			return false
		}
		keys = append(keys, key)
		return len(keys) < scanStep
	})
	return keys, err
}

// ScanRestricted calls visit with the fingerprint of each row that settled on one of restrictions.
func (c *Catalog) ScanRestricted(ctx context.Context, restrictions []Restrictions, visit func(dedup.Fingerprint) error) error {
	err := c.Scan(func(e *Entry) error {
		if !e.IsOneOfMany && slices.Contains(restrictions, e.Restrictions) {
			return visit(e.Print)
		}
		return context.Cause(ctx)
	})
	for _, r := range restrictions {
		prefix := rowPrefix(r)
		for from := prefix; from != nil && err == nil; {
			var keys [][]byte
			err = c.read(func(s *session) (err error) {
				keys, err = s.rows(prefix, from)
				return err
			})
			from = nil
			for _, key := range keys {
				halves := key[len(prefix):]
				if err == nil {
					err = visit(dedup.Fingerprint{Hi: binary.BigEndian.Uint64(halves), Lo: binary.BigEndian.Uint64(halves[8:])})
				}
				from = append(slices.Clip(key), 0)
			}
		}
	}
	return err
}

// DropRestrictions takes restrictions out of the catalog, once the rows that settled on them are due again.
func (c *Catalog) DropRestrictions(restrictions []Restrictions) error {
	for _, r := range restrictions {
		for isLeft := true; isLeft; {
			err := c.write(func(s *session) error {
				keys, err := s.rows(rowPrefix(r), rowPrefix(r))
				for _, key := range keys {
					if err == nil {
						err = s.tx.Bucket([]byte(rowsBucket)).Delete(key)
					}
				}
				if isLeft = len(keys) == scanStep; !isLeft {
					s.summary.Restrictions = slices.DeleteFunc(s.summary.Restrictions, func(other Restrictions) bool { return other == r })
				}
				return err
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}
