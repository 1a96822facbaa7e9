package fetch

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"strings"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

// parseChecksum returns a Job.Checksum in lower case, or the failure of a job whose body could match none.
func parseChecksum(written string) (string, *fault.Error) {
	checksum := strings.ToLower(strings.TrimSpace(written))
	sum, err := hex.DecodeString(checksum)
	if size := len(sum); err != nil || size != 0 && size != md5.Size && size != sha1.Size && size != sha256.Size {
		return "", fault.New(fault.Checksum, fault.RetryNextRun, "%.80q is not an MD5, SHA-1 or SHA-256 in hex", written)
	}
	return checksum, nil
}

// otherHash returns the hash that checksum needs beside the SHA-256 that every body gets, or nil.
func otherHash(checksum string) hash.Hash {
	switch hex.DecodedLen(len(checksum)) {
	case md5.Size:
		return md5.New()
	case sha1.Size:
		return sha1.New()
	}
	return nil
}

// judge holds a whole body to the task's checksum, and then compares it with the task's copy. If the
// checksum needs another hash, the body has been written to other.
func (a *attempt) judge(b body, other hash.Hash) reply {
	if b.checksum = a.task.Checksum; b.checksum != "" {
		sum := b.sum[:]
		if other != nil {
			sum = other.Sum(nil)
		}
		if found := hex.EncodeToString(sum); found != b.checksum {
			return reply{err: fault.New(fault.Checksum, fault.RetryNextRun, "the body has %s, not %s", found, b.checksum)}
		}
	}
	a.compare(&b)
	return reply{body: b}
}

// isVerified reports whether an earlier body is known to have checksum.
func isVerified(checksum string, c *task.Copy) bool {
	return checksum == "" || checksum == c.Checksum || checksum == hex.EncodeToString(c.SHA256[:])
}
