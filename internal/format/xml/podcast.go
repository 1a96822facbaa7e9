package xml

import (
	"bytes"
	"hash/crc64"
)

// sharedPages notices episodes that link to one page, as those of many podcasts do. Only their
// enclosures tell them apart.
type sharedPages struct {
	recent [1024]episode // by the hash of the link
}

type episode struct{ link, media uint64 }

// isShared reports whether link is the feed's home page, or that of a recent entry with other media.
func (s *sharedPages) isShared(link, media, home []byte) bool {
	link = bytes.TrimSuffix(link, []byte("/"))
	if bytes.Equal(link, bytes.TrimSuffix(home, []byte("/"))) {
		return true
	}
	table := crc64.MakeTable(crc64.ECMA)
	this := episode{crc64.Checksum(link, table), crc64.Checksum(media, table)}
	earlier := &s.recent[this.link%uint64(len(s.recent))]
	if earlier.link != this.link {
		*earlier = this
	}
	return earlier.media != this.media
}
