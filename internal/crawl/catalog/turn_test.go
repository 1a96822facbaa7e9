package catalog

import "testing"

func TestStoredEntryThatWasPassedOver(t *testing.T) {
	const key = "https://example.com/"
	stored := withChecksum([]byte(key), []byte{10, 2, 0xd0, 0x0f, 60, 2, 0xa0, 0x1f})
	e, err := decode(key, stored)
	if err != nil || e.Time.UnixMilli() != 1000 || e.LastTurn().UnixMilli() != 2000 || string(e.encode(key)) != string(stored) {
		t.Errorf("got %+v, %v", e, err)
	}
}
