//go:build !unix

package live

import "errors"

// CheckUser refuses any name, since the user cannot be changed on this system.
func CheckUser(name string) error {
	if name != "" {
		return errors.New("the user cannot be changed on this system; leave out -Z")
	}
	return nil
}

// DropPrivileges has none to drop: Npcap needs no privilege, unless it was installed so.
func DropPrivileges(account Account) error { return CheckUser(account.User) }
