apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: tidemark
spec:
  # SQLite needs working file locks: use block storage, not NFS.
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 20Gi
