//go:build !unix

package live

import "errors"

// DropPrivileges cannot change the user on this system. Npcap needs no privilege, unless it was installed so.
func DropPrivileges(account Account) error {
	if account.User != "" {
		return errors.New("the user cannot be changed on this system; leave out -Z")
	}
	return nil
}
