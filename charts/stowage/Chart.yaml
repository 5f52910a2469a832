apiVersion: v2
name: stowage
description: Shared volumes on Ceph, readable at a promised rate from every site.
type: application
version: 0.3.0
appVersion: 0.3.0
kubeVersion: ">=1.29.0-0"
keywords: [ceph, csi, storage]
annotations:
  artifacthub.io/license: Apache-2.0
